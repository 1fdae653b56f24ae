/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

#include "sim/pcscd.h"

#include "common/file.h"

#include <err.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define RUN_DIRECTORY "/run/pcscd"
#define PID_FILE RUN_DIRECTORY "/pcscd.pid"

enum { ACTIVATION_FD = 3, CATCH_UP_STEPS = 400, OUTPUT_MAX = 65536, EXEC_FAILED = 127 };

bool
pcscd_configure(const struct workdir *workdir, const struct simulation *simulation)
{
	char buffer[WIRE_READERS_MAX * 256];
	struct writer text = writer_over(buffer, sizeof(buffer));
	char driver[PATH_MAX];

	/* Through a link, because pcscd's parser takes few characters in a path. */
	if (!find_beside_program("t104-sim-ifd.so", driver) ||
	    symlink(driver, workdir->path[WORK_READER_DRIVER]) != 0) {
		warn("cannot find the virtual reader's driver, t104-sim-ifd.so");
		return false;
	}
	for (size_t i = 0; i < simulation->reader_count; i++) {
		if (simulation->readers[i].sam)
			writer_printf(&text, "FRIENDLYNAME \"Virtual SAM slot\"\n");
		else
			writer_printf(&text, "FRIENDLYNAME \"Virtual reader %zu\"\n", i + 1);
		writer_printf(
		    &text, "LIBPATH %s\nCHANNELID %zu\n\n", workdir->path[WORK_READER_DRIVER], i);
	}
	return workdir_write(workdir, WORK_READER_CONF, buffer);
}

static bool
write_proc(const char *path, const char *text)
{
	const int fd = open(path, O_WRONLY | O_CLOEXEC);
	bool ok = fd >= 0;

	if (ok)
		ok = file_write_all(fd, text, strlen(text)) == 0;
	if (fd >= 0)
		(void)close(fd);
	return ok;
}

static bool
enter_mount_namespace(void)
{
	char user[32];
	char group[32];

	(void)snprintf(user, sizeof(user), "%u %u 1", geteuid(), geteuid());
	(void)snprintf(group, sizeof(group), "%u %u 1", getegid(), getegid());
	if (unshare(CLONE_NEWNS) != 0 &&
	    (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0 ||
		!write_proc("/proc/self/setgroups", "deny") ||
		!write_proc("/proc/self/uid_map", user) ||
		!write_proc("/proc/self/gid_map", group)))
		return false;
	return mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) == 0;
}

/* Keeps pcscd away from the system daemon's pid file and from the drivers of real readers. */
static void
isolate(const struct workdir *workdir)
{
	static const char *const usb_drivers[] = { "/usr/lib/pcsc/drivers",
		"/usr/lib64/pcsc/drivers" };

	(void)setenv("PCSCLITE_HP_DROPDIR", workdir->root, 1);
	if (!enter_mount_namespace())
		return;
	if (mount("none", RUN_DIRECTORY, "tmpfs", 0, NULL) != 0)
		(void)mount("none", "/run", "tmpfs", 0, NULL);
	for (size_t i = 0; i < COUNT_OF(usb_drivers); i++)
		(void)mount("none", usb_drivers[i], "tmpfs", 0, NULL);
}

static const char *
find_pcscd(void)
{
	/* A user's PATH often lacks sbin. */
	return access("/usr/sbin/pcscd", X_OK) == 0 ? "/usr/sbin/pcscd" : "pcscd";
}

/* pcscd 2 asks polkit about every client unless told not to, and pcscd 1 lacks the option. */
static bool
has_polkit_option(void)
{
	struct secret *program = NULL;
	bool found;

	if (file_read(find_pcscd(), 4 << 20, &program) != 0)
		return false;
	found =
	    memmem(program->data, program->len, "disable-polkit", strlen("disable-polkit")) != NULL;
	secret_free(&program);
	return found;
}

static _Noreturn void
become_pcscd(const struct workdir *workdir, int listener, bool polkit)
{
	const int log =
	    open(workdir->path[WORK_LOG], O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
	sigset_t none;
	char pid[16];

	(void)sigemptyset(&none);
	(void)sigprocmask(SIG_SETMASK, &none, NULL);
	(void)setsid(); /* Ctrl-C is for the command, which may still need its card */
	(void)dup2(log, STDOUT_FILENO);
	(void)dup2(log, STDERR_FILENO);
	(void)dup2(listener, ACTIVATION_FD);
	(void)fcntl(ACTIVATION_FD, F_SETFD, 0);
	isolate(workdir);
	(void)prctl(PR_SET_PDEATHSIG, SIGKILL);
	(void)snprintf(pid, sizeof(pid), "%d", getpid());
	(void)setenv("LISTEN_PID", pid, 1);
	(void)setenv("LISTEN_FDS", "1", 1);
	(void)setenv(WIRE_SOCKET_VARIABLE, workdir->path[WORK_READER_SOCKET], 1);
	(void)execlp(find_pcscd(), "pcscd", "--foreground", "--config",
	    workdir->path[WORK_READER_CONF], polkit ? "--disable-polkit" : NULL, NULL);
	warn("cannot run pcscd");
	_exit(EXEC_FAILED);
}

bool
pcscd_catch_up(struct pcscd *pcscd, struct simulation *simulation)
{
	for (int step = 0; pcscd->pid != 0 && step < CATCH_UP_STEPS; step++) {
		if (simulation_settled(simulation))
			return true;
		if (waitpid(pcscd->pid, NULL, WNOHANG) != 0) {
			pcscd->pid = 0;
			return false;
		}
	}
	return pcscd->pid == 0;
}

static void
report_failure(const struct workdir *workdir)
{
	struct secret *log = NULL;

	if (file_read(workdir->path[WORK_LOG], OUTPUT_MAX, &log) == 0)
		(void)fputs((const char *)log->data, stderr);
	secret_free(&log);
	warnx("the private pcscd did not start");
	if (access(RUN_DIRECTORY, F_OK) != 0 && geteuid() != 0)
		warnx("without user namespaces it needs " RUN_DIRECTORY "; have root create that");
}

/* Where no namespace is to be had, a pcscd run by root overwrites the system daemon's pid file. */
static void
restore_pid_file(const struct secret *before)
{
	struct secret *now = NULL;

	if (file_read(PID_FILE, OUTPUT_MAX, &now) != 0)
		return;
	if (before == NULL)
		(void)unlink(PID_FILE);
	else if (!secret_equals(now, before->data, before->len))
		(void)file_save(PID_FILE, before->data, before->len,
		    S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH, DRAFT_REPLACE);
	secret_free(&now);
}

bool
pcscd_start(struct pcscd *pcscd, struct simulation *simulation)
{
	const int listener = workdir_listen(pcscd->workdir, WORK_PCSCD_SOCKET, SOCK_STREAM);
	const bool polkit = has_polkit_option();
	struct secret *pid_file = NULL;
	bool ok;

	if (listener < 0)
		return false;
	(void)file_read(PID_FILE, OUTPUT_MAX, &pid_file);
	if ((pcscd->pid = fork()) == 0)
		become_pcscd(pcscd->workdir, listener, polkit);
	(void)close(listener);
	if (pcscd->pid < 0)
		pcscd->pid = 0;
	ok = pcscd->pid != 0 && pcscd_catch_up(pcscd, simulation);
	if (!ok)
		report_failure(pcscd->workdir);
	restore_pid_file(pid_file);
	secret_free(&pid_file);
	return ok;
}

void
pcscd_stop(struct pcscd *pcscd)
{
	(void)unlink(pcscd->workdir->path[WORK_PCSCD_SOCKET]);
	if (pcscd->pid == 0)
		return;
	/* Given the chance to clean up, it would remove the system daemon's files. */
	(void)kill(pcscd->pid, SIGKILL);
	(void)waitpid(pcscd->pid, NULL, 0);
	pcscd->pid = 0;
}
