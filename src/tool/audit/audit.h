/* What the files of the audit command share. */
#ifndef TOOL_AUDIT_H
#define TOOL_AUDIT_H

#include "audit/audit.h"
#include "tool/tool.h"

/* progress.c. The state of the line that shows progress on a terminal. */
struct progress_line {
	bool shown;
	enum audit_stage stage;
	int64_t next_ms;
};

/* Redraws the line, and gives false after Ctrl-C. The context is a zeroed progress_line. */
bool progress_show(const struct audit_progress *progress, void *context);
void progress_clear(const struct progress_line *line);

/* sums.c */
void show_sums(struct cli *cli, const struct books *books);

/* sales.c */
void show_cut_off_sales(struct cli *cli, const struct books *books);
void show_history(struct cli *cli, const struct books *books);

/* findings.c. Prints the findings, and gives DONE if there are none. */
enum outcome show_findings(struct cli *cli, const struct books *books);

#endif
