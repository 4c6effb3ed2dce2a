/* Builds up the text in a record's fixed buffer. */
#ifndef RECORD_TEXT_H
#define RECORD_TEXT_H

#include <stddef.h>

/* Adds to the string in a buffer of `size` bytes. What does not fit is cut off. */
void text_append(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
