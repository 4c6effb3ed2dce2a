/* Text as users bring it: from any editor, spreadsheet, mail program or web page. */
#ifndef RECORD_ENCODING_H
#define RECORD_ENCODING_H

#include <stddef.h>
#include <stdint.h>

/* The first character's length. 0 if it is not UTF-8, and then `code` is the first byte. */
size_t utf8_decode(const char *text, size_t size, uint32_t *code);

/* The room that decode_text() needs for `size` bytes of input. */
static inline size_t decoded_size(size_t size)
{
    return 2 * size + 1;
}

/*
 * Turns UTF-8, UTF-16, UTF-32 or Latin-1 into a UTF-8 string. Every kind of line ending becomes
 * "\n". Byte-order marks and invisible characters are dropped, and typographic spaces, quotes,
 * minus signs and full-width forms become ASCII. Returns why the bytes are not text, as a clause
 * such as "it holds a zero byte", or NULL. Even then `text` is a string: what came before the flaw.
 */
const char *decode_text(const void *bytes, size_t size, char *text);

#endif
