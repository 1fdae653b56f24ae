/* What the files of the audit command share. */
#ifndef TOOL_AUDIT_H
#define TOOL_AUDIT_H

#include "audit/audit.h"
#include "tool/tool.h"

/* audit.c */
enum outcome run_audit(struct cli *cli);

/* audit-progress.c. One line on stderr, if that is a terminal. */
struct progress_line {
	bool shown;
	enum audit_stage stage;
	int64_t next_ms;
};

/* The context is a progress_line that starts as zeros. False after Ctrl-C. */
bool progress_show(const struct audit_progress *progress, void *context);
void progress_clear(const struct progress_line *line);

/* audit-sales.c */
void show_torn_sales(struct cli *cli, const struct books *books);
void show_history(struct cli *cli, const struct books *books);

/* audit-findings.c. DONE if there are none. */
enum outcome show_findings(struct cli *cli, const struct books *books);

#endif
