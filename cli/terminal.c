#include "cli/terminal.h"

#include <langinfo.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

bool terminal_is_smart(int descriptor)
{
    const char *const kind = getenv("TERM");

    return isatty(descriptor) && (kind == NULL || strcmp(kind, "dumb") != 0);
}

bool terminal_has_colour(int descriptor)
{
    const char *const refusal = getenv("NO_COLOR");

    return terminal_is_smart(descriptor) && (refusal == NULL || refusal[0] == '\0');
}

bool terminal_has_unicode(void)
{
    return strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
}

uint32_t terminal_columns(int descriptor)
{
    struct winsize size;

    if (ioctl(descriptor, TIOCGWINSZ, &size) != 0)
        return 0;
    return size.ws_col != 0 ? size.ws_col : 80;
}
