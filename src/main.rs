//! The `dllcompat` program.

// A run is mostly small allocations on several threads, at which system allocators differ widely.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    dllcompat::run_command_line()
}
