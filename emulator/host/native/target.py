"""The host's processor as LLVM sees it, and loading object code for it."""

from functools import cache
from typing import Any

from llvmlite import binding as llvm


@cache
def host_processor() -> tuple[str, str, str]:
    """Its target triple, its name and its features."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every host
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    """A new code generator for it, with the relocations that numba's own loader asks for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = host_processor()
    target = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


def load(object_code: bytes) -> Any:
    """An execution engine that holds this code, linked to the C library."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    return engine
