/* What the reader and the writer of vmsim's own trace format must agree on. */
#ifndef TRACE_TEXT_FORMAT_H
#define TRACE_TEXT_FORMAT_H

#include "trace/events/call.h"

/* A trace begins with this word and the version of its format. */
#define TEXT_MAGIC "vmsim-trace"

/* The value of a setting that is UINT64_MAX. */
#define TEXT_UNLIMITED "unlimited"

enum text_version { TEXT_VERSION_1 = 1, TEXT_VERSION_2 = 2 };

/* The task that lines belong to until a `task` line names another. */
enum { TEXT_FIRST_TASK = 1 };

enum { TEXT_CONTENT_FLAGS = 10, TEXT_ERRORS = CALL_UNUSED + 1 };

/* The words of version 2, indexed by the values that they stand for. Null where there is none. */
extern const char *const text_content_flags[TEXT_CONTENT_FLAGS]; /* by the number of the bit */
extern const char *const text_roles[ROLE_COUNT];
extern const char *const text_advice[ADVICE_COUNT];
extern const char *const text_settings[SETTING_COUNT];
extern const char *const text_object_verbs[OBJECT_STEP_COUNT];
extern const char *const text_errors[TEXT_ERRORS];

#endif
