#!/usr/bin/env bats
# The warnings about atomics that no hook can see.

load ../../support/common
load build

UNSEEN='no hook can see'

swap_in_assembly() {
    cat <<'END'
int swap(int *word, int value)
{
#ifdef __x86_64__
    __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*word));
#else
    __asm__ volatile("ldaxr %w0, %1" : "=r"(value) : "Q"(*word));
#endif
    return value;
}
END
}

@test "inline assembly is named by its line, when it is built and whenever it is used" {
    program mine.c "$(swap_in_assembly)"
    run -0 reusectl build mine.c --output mine.so
    [[ $output =~ $UNSEEN.*\(mine\.c:[46]\).*builtins ]]
    refused 0 "$UNSEEN" list --workload mine.so
    refused 2 "$UNSEEN" stress --workload mine.so --schedule sim --trials 1 --strict
}

@test "a prebuilt object is named by its function, and a shared library by its file" {
    echo 'int bump(int *word) { return __atomic_add_fetch(word, 1, __ATOMIC_SEQ_CST); }' >bump.c
    ${CC:-cc} -O2 -fPIC -c bump.c
    ${CC:-cc} -shared bump.o -o libbump.so
    echo 'int bump(int *); int main(void) { int word = -1; return bump(&word); }' >mine.c
    run -0 reusectl build mine.c bump.o --output mine.so
    contains "$output" "prebuilt code (bump)"
    contains "$output" "no atomic operation was seen"
    refused 0 "prebuilt library libbump.so" build mine.c libbump.so --output mine.so
    refused 0 "no atomic operation was seen" list --workload mine.so
    run -0 reusectl build mine.c bump.c --output mine.so
    [[ -z $output ]]
}

@test "an object that another build system linked is examined when it is used" {
    program mine.c "$(swap_in_assembly)"
    eval "${CC:-cc} $(reusectl build --print-flags c) -c mine.c"
    eval "${CC:-cc} -shared mine.o -o mine.so $(reusectl build --print-flags link)"
    refused 0 "$UNSEEN" list --workload mine.so
}

@test "Concurrency Kit draws the warning, and its advice removes it" {
    needs '<ck_stack.h>'
    local source=$SOURCE_DIR/tests/fixtures/libraries/ck_stack.c
    refused 0 -DCK_USE_CC_BUILTINS=1 list --workload "$source"
    CFLAGS=-DCK_USE_CC_BUILTINS=1 run -0 reusectl list --workload "$source"
    lacks "$output" warning
}

@test "Rust's own library draws no warning, but assembly in a crate does" {
    needs rust
    cat >mine.rs <<'END'
fn main() {
    let word = std::sync::Arc::new(std::sync::Mutex::new(0u32));
    let other = word.clone();
    std::thread::spawn(move || println!("{other:?}")).join().unwrap();
    let place: *mut u32 = &mut *word.lock().unwrap();
    #[cfg(target_arch = "x86_64")]
    unsafe { std::arch::asm!("lock inc dword ptr [{}]", in(reg) place) };
    #[cfg(target_arch = "aarch64")]
    unsafe { std::arch::asm!("ldaxr wzr, [{}]", in(reg) place) };
}
END
    run -0 reusectl build mine.rs --output mine.so
    [[ $output =~ \(mine\.rs:[79]\) ]]
}
