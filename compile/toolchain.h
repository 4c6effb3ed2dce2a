/* Finds the compilers and our own headers, and knows which flags each compiler needs. */
#ifndef COMPILE_TOOLCHAIN_H
#define COMPILE_TOOLCHAIN_H

#include "compile/files.h"
#include "compile/words.h"

enum language { LANGUAGE_C, LANGUAGE_CXX, LANGUAGE_RUST, LANGUAGES };

enum form { FORM_INSTRUMENTED, FORM_PLAIN, FORMS };

struct compiler {
    enum language language;
    struct words command; /* empty until it is found */
    uint64_t identity;    /* a hash of what it says of itself */
    bool is_clang;
    bool for_x86_64;
    bool predates_cxx17; /* its default standard does */
    uint32_t version;    /* the major one of gcc or clang, or the minor one of rustc */
};

/* False if the name is no source's. */
bool language_of(const char *name, enum language *language);

/* Takes $CC, $CXX or $RUSTC, which may include arguments, or else the usual names. */
bool compiler_find(struct compiler *compiler, enum language language, struct problem *problem);

/* The flags that the user's own may override. */
void compiler_add_defaults(const struct compiler *compiler, struct words *command);
/* The flags that make a form what it is, and so come last. */
void compiler_add_form(const struct compiler *compiler, enum form form, struct words *command);
/* The flags that link either form of C or C++. */
void linker_add_flags(struct words *command);

/* The folder that holds reusectl/adapter.h. */
bool headers_find(struct path *folder, struct problem *problem);

#endif
