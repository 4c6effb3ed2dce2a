#include "compile/words.h"

#include "record/hash.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Takes over a word from malloc(), or NULL where that failed. */
static void adopt(struct words *words, char *word)
{
    char **const items = word ? reallocarray(words->items, words->count + 2, sizeof *items) : NULL;

    if (!items) {
        free(word);
        words->incomplete = true;
        return;
    }
    items[words->count++] = word;
    items[words->count] = NULL;
    words->items = items;
}

void words_add(struct words *words, const char *word)
{
    adopt(words, strdup(word));
}

void words_format(struct words *words, const char *format, ...)
{
    va_list values;
    char *word;

    va_start(values, format);
    adopt(words, vasprintf(&word, format, values) >= 0 ? word : NULL);
    va_end(values);
}

void words_append(struct words *words, const struct words *more)
{
    for (size_t index = 0; index < more->count; index++)
        words_add(words, more->items[index]);
    words->incomplete |= more->incomplete;
}

/* Copies the word at `text` without its quoting, and returns where it ends. */
static const char *unquote(const char *text, char *word)
{
    char quote = '\0';

    for (; *text && (quote || !isspace((unsigned char)*text)); text++) {
        if (*text == quote)
            quote = '\0';
        else if (!quote && (*text == '\'' || *text == '"'))
            quote = *text;
        else if (*text == '\\' && text[1] && (!quote || (quote == '"' && strchr("\"\\$", text[1]))))
            *word++ = *++text;
        else
            *word++ = *text;
    }
    *word = '\0';
    return text;
}

void words_split(struct words *words, const char *text)
{
    while (text && *(text += strspn(text, " \t\n\v\f\r"))) {
        char *const word = malloc(strlen(text) + 1);

        text = word ? unquote(text, word) : NULL;
        adopt(words, word);
    }
}

void words_free(struct words *words)
{
    for (size_t index = 0; index < words->count; index++)
        free(words->items[index]);
    free(words->items);
    *words = (struct words){0};
}

bool words_complete(const struct words *words, struct problem *problem)
{
    return !words->incomplete || problem_set(problem, EX_OSERR, "out of memory");
}

bool words_contain(const struct words *words, const char *word)
{
    for (size_t index = 0; index < words->count; index++) {
        if (strcmp(words->items[index], word) == 0)
            return true;
    }
    return false;
}

bool words_contain_prefix(const struct words *words, const char *prefix)
{
    for (size_t index = 0; index < words->count; index++) {
        if (starts_with(words->items[index], prefix))
            return true;
    }
    return false;
}

uint64_t words_hash(uint64_t hash, const struct words *words)
{
    for (size_t index = 0; index < words->count; index++)
        hash = hash_bytes(hash, words->items[index], strlen(words->items[index]) + 1);
    return hash_number(hash, words->count);
}

static bool needs_quotes(const char *word)
{
    const char *next = word;

    while (*next && (isalnum((unsigned char)*next) || strchr("%+,-./:=@_", *next)))
        next++;
    return *next || next == word;
}

void words_print(FILE *out, const struct words *words)
{
    for (size_t index = 0; index < words->count; index++) {
        const char *const quote = needs_quotes(words->items[index]) ? "'" : "";

        fprintf(out, "%s%s", index > 0 ? " " : "", quote);
        for (const char *next = words->items[index]; *next; next++) {
            if (*next == '\'')
                fputs("'\\''", out);
            else
                fputc(*next, out);
        }
        fputs(quote, out);
    }
    fputc('\n', out);
}

bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *text, const char *suffix)
{
    const size_t length = strlen(text);

    return length >= strlen(suffix) && strcmp(text + length - strlen(suffix), suffix) == 0;
}
