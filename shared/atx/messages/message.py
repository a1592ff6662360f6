"""The base of every public message."""

from msgspec import Struct


class Message(Struct, tag_field="type", omit_defaults=True, gc=False):
    """A field that has its default is left out of the JSON."""

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)
