import numpy as np
import pytest
from construct import Struct

from emulator import Declarations, Disk, Executive, IntegerField, OdraError, RealField
from tests.support import sha256


def write_counting(job, words=300, bucket_blocks=1):
    with job.create("COUNT", bucket_blocks=bucket_blocks) as file:
        file.write_words(np.arange(words))


def test_files_are_moved_and_counted_in_buckets(image):
    def read_last(job):
        with job.open("COUNT") as file:
            return file.buckets, file.read_bucket(2)

    with Executive(image, write=True) as executive:
        executive.run(write_counting, bucket_blocks=2)
        buckets, words = executive.run(read_last)
    assert buckets == 2
    assert words.tolist() == [*range(256, 300), *[0] * 212]
    clock = executive.clock
    assert (clock.writes, clock.reads, clock.seeks, clock.words_moved) == (2, 1, 1, 768)
    assert clock.seconds == pytest.approx(0.035 + 3 * 0.0125 + 768 * 4 / 416_000)


def test_a_seek_is_counted_for_each_new_cylinder(image):
    with Executive(image, write=True) as executive:
        executive.run(write_counting, 200 * 128)  # blocks 1001-1200: cylinders 12 to 15, 80 each
    assert executive.clock.seeks == 4


def test_records_and_direct_access(image):
    record = Struct("n" / IntegerField(), "x" / RealField())

    def program(job):
        with job.create("DATA") as file:
            file.write(record, {"n": -5, "x": 0.5})
            file.write_bucket(3, [7])
        with job.open("DATA", write=True) as file:
            file.write_bucket(2, [8])
        with job.open("DATA") as file:
            return file.read(record, 0, 3), file.read_words(128, 1), file.words

    with Executive(image, write=True) as executive:
        found, word, length = executive.run(program)
    assert (found.n, float(found.x), word.tolist(), length) == (-5, 0.5, [8], 257)


def test_a_program_that_fails_changes_nothing(image):
    def broken(job):
        write_counting(job)
        job.open("MISSING")

    before = sha256(image)
    with Executive(image, write=True) as executive, pytest.raises(OdraError, match="MISSING"):
        executive.run(broken)
    assert sha256(image) == before
    assert "#BROKEN FAILED" in executive.console.lines[-1]


def test_files_left_open_are_closed_at_the_end(image):
    with Executive(image, write=True) as executive:
        executive.run(lambda job: job.create("A").write_words([4]))
    with Disk(image) as disk:
        assert disk.read("A").tolist() == [4]


def test_images_are_read_only_unless_asked(image):
    with Executive(image) as executive, pytest.raises(OdraError, match="read-only"):
        executive.run(write_counting)
    with pytest.raises(OdraError, match="needs a disk"):
        Executive().run(write_counting)


def test_core_is_limited_and_an_open_file_takes_a_bucket_of_it(image):
    def greedy(job):
        job.declare(Declarations().real("A", 16_000))
        write_counting(job, bucket_blocks=8)

    with Executive(image, write=True) as executive, pytest.raises(OdraError, match="out of core"):
        executive.run(greedy)
    with Executive(image, write=True, store_words=65536) as executive:
        executive.run(greedy)
    assert executive.clock.writes == 1


def test_printer_and_console():
    def hello(job):
        job.print("Śnieżka\n" + "X" * 125)
        job.charge(270_000 * 61)
        job.display("done " * 20)

    executive = Executive()
    executive.run(hello)
    assert executive.printer.lines == ["SNIEZKA", "X" * 125]
    assert executive.console.lines[1] == "00.01.01 #HELLO DISPLAY:- " + "DONE " * 8
