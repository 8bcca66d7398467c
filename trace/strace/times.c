#include "trace/strace/times.h"

#include "trace/strace/tokens.h"

#define SECOND UINT64_C(1000000000)
#define HOUR (3600 * SECOND)
#define DAY (24 * HOUR)

/* A number of seconds that would be a date before 1973 or after 2242 is not a date. */
#define FIRST_DATE (100000000 * SECOND)
#define LAST_SECOND (UINT64_C(1) << 33)

static bool scan_integer(const char **text, uint64_t *seconds)
{
    return scan_digits(text, 10, seconds) && *seconds <= LAST_SECOND;
}

static uint64_t scan_fraction(const char **text)
{
    uint64_t fraction = 0;
    if (scan_literal(text, ".") || scan_literal(text, ",")) {
        for (uint64_t unit = SECOND / 10; is_digit(**text); ++*text, unit /= 10) {
            fraction += unit * digit_value(**text);
        }
    }
    return fraction;
}

/* Reads HH:MM:SS, or the seconds since 1970, and stops before any fraction. */
static bool scan_start(const char **text, uint64_t *start)
{
    uint64_t first;
    uint64_t minutes;
    uint64_t seconds;
    skip_spaces(text);
    if (!scan_integer(text, &first)) {
        return false;
    }
    if (!scan_literal(text, ":")) {
        *start = first * SECOND;
        return *start >= FIRST_DATE;
    }
    const bool found = scan_integer(text, &minutes) && scan_literal(text, ":") &&
                       scan_integer(text, &seconds) && first < 24 && minutes < 60 && seconds <= 60;
    *start = found ? first * HOUR + (minutes * 60 + seconds) * SECOND : 0;
    return found;
}

/* Reads the "<SECONDS>" that -T puts at the end of a line. Returns 0 if there is none. */
static uint64_t duration_of(const char *text)
{
    const char *at = strrchr(text, '<');
    uint64_t seconds;
    if (!at || !scan_literal(&at, "<") || !scan_integer(&at, &seconds)) {
        return 0;
    }
    const uint64_t duration = seconds * SECOND + scan_fraction(&at);
    return strcmp(at, ">") == 0 ? duration : 0;
}

struct call_time time_of_line(const char *text)
{
    struct call_time time = {.detail = TIMES_SECONDS};
    skip_bracketed_columns(&text);
    if (!scan_start(&text, &time.start)) {
        return (struct call_time){0};
    }
    if (*text != ' ') {
        time.start += scan_fraction(&text);
        time.duration = duration_of(text);
        time.detail = TIMES_FINE;
    }
    return time;
}

uint64_t time_after(uint64_t time, uint64_t earlier)
{
    const bool is_later_day = time < DAY && time + 2 * HOUR < earlier && earlier < FIRST_DATE;
    return is_later_day ? time + (earlier - time - 2 * HOUR + DAY - 1) / DAY * DAY : time;
}
