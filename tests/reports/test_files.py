import errno

import pytest

from rateio.reports.files import drafts_of
from rateio.schema.errors import StorageError


def test_a_full_disk_leaves_both_old_files_and_no_draft(write, tmp_path):
    targets = [write("a.pdf", "old"), write("a.html", "old")]

    def write_until_the_disk_fills():
        with drafts_of(targets) as drafts:
            drafts[0].write_bytes(b"new")
            drafts[1].write_bytes(b"n")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(StorageError, match=r"No space left on device\. Check the free disk space"):
        write_until_the_disk_fills()
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old", b"old"]


def test_the_draft_of_a_killed_process_is_cleared_away(write, tmp_path):
    write(".a.pdf.123.partial", "half")
    with drafts_of([tmp_path / "a.pdf"]) as [draft]:
        draft.write_bytes(b"new")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"a.pdf": b"new"}


def test_a_target_that_cannot_be_replaced_is_named(write, tmp_path):
    write("a.pdf/inside", "")
    with pytest.raises(StorageError, match=r"a\.pdf: "), drafts_of([tmp_path / "a.pdf"]) as [draft]:
        draft.write_bytes(b"new")
