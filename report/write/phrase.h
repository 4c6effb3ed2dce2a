/* A sentence or two, built up piece by piece and passed by value. */
#ifndef REPORT_WRITE_PHRASE_H
#define REPORT_WRITE_PHRASE_H

struct phrase {
    char text[1024];
};

/* Appends as much as fits. */
void phrase_add(struct phrase *phrase, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
