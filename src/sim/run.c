/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* One run: the private pcscd, the command's environment, and the wait for its end. */
#include "sim/run.h"

#include "sim/control.h"
#include "sim/reader-server.h"

#include <err.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_MS = 200, CANNOT_RUN = 126, NOT_FOUND = 127, KILLED_BY_SIGNAL = 128 };

struct run {
	struct workdir workdir;
	struct pcscd pcscd;
	struct simulation *simulation;
	int control;
	int signals;
	sigset_t old_mask;
};

/* Turns the driver on for opensc-tool, unless the caller brought a configuration. */
static bool
configure_opensc(const struct workdir *workdir)
{
	char driver[PATH_MAX];
	char text[4 * PATH_MAX + 512];

	if (getenv("OPENSC_CONF") != NULL || !find_beside_program("card-t104.so", driver))
		return true;
	(void)snprintf(text, sizeof(text),
	    "app opensc-tool {\n\tcard_drivers = t104, internal;\n"
	    "\tcard_driver t104 { module = \"%s\"; }\n}\n"
	    "app opensc-explorer {\n\tcard_drivers = t104, internal;\n"
	    "\tcard_driver t104 { module = \"%s\"; }\n}\n"
	    "app pkcs15-tool {\n\tcard_drivers = internal, t104;\n"
	    "\tcard_driver t104 { module = \"%s\"; }\n"
	    "\tframework pkcs15 { emulate t104 { module = \"%s\"; } }\n}\n",
	    driver, driver, driver, driver);
	return workdir_write(workdir, WORK_OPENSC_CONF, text);
}

static void
append_folder(const char *variable, const char *folder)
{
	const char *const old = getenv(variable);
	char *extended = NULL;

	if (old == NULL || *old == '\0')
		(void)setenv(variable, folder, 1);
	else if (asprintf(&extended, "%s:%s", old, folder) > 0) {
		(void)setenv(variable, extended, 1);
		free(extended);
	}
}

/* Lets the command name t104-sim and its neighbours, and in a build tree the module too. */
static void
extend_path(void)
{
	char own[PATH_MAX];
	char module[PATH_MAX + sizeof("/t104-pkcs11.so")];

	if (!find_own_directory(own))
		return;
	if (getenv("PATH") != NULL)
		append_folder("PATH", own);
	(void)snprintf(module, sizeof(module), "%s/t104-pkcs11.so", own);
	if (access(module, F_OK) == 0)
		append_folder("LD_LIBRARY_PATH", own);
}

static _Noreturn void
become_command(const struct run *run, char *const command[])
{
	const struct workdir *const workdir = &run->workdir;
	int status;

	(void)sigprocmask(SIG_SETMASK, &run->old_mask, NULL);
	(void)setenv("PCSCLITE_CSOCK_NAME", workdir->path[WORK_PCSCD_SOCKET], 1);
	(void)setenv(CONTROL_SOCKET_VARIABLE, workdir->path[WORK_CONTROL_SOCKET], 1);
	if (access(workdir->path[WORK_OPENSC_CONF], F_OK) == 0)
		(void)setenv("OPENSC_CONF", workdir->path[WORK_OPENSC_CONF], 1);
	extend_path();
	(void)execvp(command[0], command);
	status = errno == ENOENT ? NOT_FOUND : CANNOT_RUN;
	warn("%s", command[0]);
	_exit(status);
}

static void
forward_signal(const struct run *run, pid_t child)
{
	struct signalfd_siginfo info;

	/* A signal from the terminal has already reached the whole process group. */
	if (read(run->signals, &info, sizeof(info)) == (ssize_t)sizeof(info) &&
	    info.ssi_signo != SIGCHLD && info.ssi_code != SI_KERNEL)
		(void)kill(child, (int)info.ssi_signo);
}

static void
serve_control(struct run *run)
{
	const struct timeval patience = { .tv_sec = 5 };
	const int fd = accept4(run->control, NULL, NULL, SOCK_CLOEXEC);

	if (fd < 0)
		return;
	(void)setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	(void)setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	control_serve(fd, run->simulation, &run->pcscd);
	(void)close(fd);
}

static int
supervise(struct run *run, char *const command[])
{
	const pid_t child = fork();
	int status = 0;

	if (child == 0)
		become_command(run, command);
	if (child < 0) {
		warn("fork");
		return SIM_FAILED;
	}
	while (waitpid(child, &status, WNOHANG) == 0) {
		struct pollfd sources[] = { { run->signals, POLLIN, 0 },
			{ run->control, POLLIN, 0 } };

		(void)pthread_mutex_unlock(&run->simulation->lock);
		(void)poll(sources, COUNT_OF(sources), TICK_MS);
		(void)pthread_mutex_lock(&run->simulation->lock);
		if (sources[0].revents != 0)
			forward_signal(run, child);
		if (sources[1].revents != 0)
			serve_control(run);
		simulation_power_off_idle_cards(run->simulation);
	}
	return WIFSIGNALED(status) ? KILLED_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}

static int
catch_signals(sigset_t *old_mask)
{
	static const int caught[] = { SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM };
	sigset_t set;

	(void)sigemptyset(&set);
	for (size_t i = 0; i < COUNT_OF(caught); i++)
		(void)sigaddset(&set, caught[i]);
	(void)signal(SIGCHLD, SIG_DFL);
	(void)sigprocmask(SIG_BLOCK, &set, old_mask);
	return signalfd(-1, &set, SFD_CLOEXEC);
}

int
run_command(struct simulation *simulation, char *const command[])
{
	struct run run = { .simulation = simulation, .pcscd.workdir = &run.workdir };
	int status = SIM_FAILED;
	int readers;

	(void)pthread_mutex_lock(&simulation->lock);
	if ((run.signals = catch_signals(&run.old_mask)) < 0)
		return SIM_FAILED;
	if (!workdir_create(&run.workdir))
		return SIM_FAILED;
	if (pcscd_configure(&run.workdir, simulation) && configure_opensc(&run.workdir) &&
	    (run.control = workdir_listen(&run.workdir, WORK_CONTROL_SOCKET, SOCK_STREAM)) >= 0 &&
	    (readers = workdir_listen(&run.workdir, WORK_READER_SOCKET, SOCK_SEQPACKET)) >= 0 &&
	    reader_server_start(simulation, readers) && pcscd_start(&run.pcscd, simulation))
		status = supervise(&run, command);
	pcscd_stop(&run.pcscd);
	workdir_remove(&run.workdir);
	return status;
}
