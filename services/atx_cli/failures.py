"""Task groups wrap what goes wrong inside them; a person wants the causes."""

from collections.abc import Iterator


def causes(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from causes(inner)
    else:
        yield error
