/* The files in page/ and Chart.js as one string, which the script `embed` defines at build time. */
#ifndef CLI_HTML_PAGE_H
#define CLI_HTML_PAGE_H

/* The results go right after this, as JSON. */
#define HTML_DATA_TAG "<script id=\"data\" type=\"application/json\">"

extern const char html_page[];

#endif
