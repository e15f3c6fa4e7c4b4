"""The names that `emulator` exports, and that we keep for good."""

from emulator.errors import OdraError, OdraWarning
from emulator.executive.executive import Executive
from emulator.executive.job import Job
from emulator.fortran.declarations import Declarations
from emulator.media.disk import Disk, create_disk
from emulator.processor.processor import Processor
from emulator.words.characters import decode_text, encode_text
from emulator.words.display import show_words
from emulator.words.fields import IntegerField, RealField, TextField, WordField
from emulator.words.real import Real
from emulator.words.word import add_words, multiply_words, signed, subtract_words

__all__ = [
    "Declarations",
    "Disk",
    "Executive",
    "IntegerField",
    "Job",
    "OdraError",
    "OdraWarning",
    "Processor",
    "Real",
    "RealField",
    "TextField",
    "WordField",
    "add_words",
    "create_disk",
    "decode_text",
    "encode_text",
    "multiply_words",
    "show_words",
    "signed",
    "subtract_words",
]
