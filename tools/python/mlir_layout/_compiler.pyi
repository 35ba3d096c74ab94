from collections.abc import Iterable

class Failure(Exception): ...

def compile(
    source: bytes, name: str, options: str, /
) -> tuple[object, list[tuple[str, list[tuple[str, str]]]], list[str]]: ...
def emit(module: object, format: str, /) -> list[bytes]: ...
def launch(
    module: object,
    kernel: int,
    arguments: Iterable[object],
    grid: tuple[int, ...],
    block: tuple[int, ...],
    shared_bytes: int,
    sanitize: bool,
    profile: bool,
    timeout: float,
    stream: int | None,
    waits_for: Iterable[int],
    seed: int | None,
    warnings: list[str],
    /,
) -> list[tuple[str, int, int, int, int, int]]: ...
def address(view: memoryview, /) -> int: ...
def run_program(words: Iterable[bytes], /) -> int: ...
