"""Runs the command's tests, and those of promises.py, on the Windows program. tools/windows sets up wine for it.

Arguments choose the tests whose names hold them all.
"""
import importlib
import sys
import unittest

MODULES = ["cli.command_test", "job.bundle_test", "job.folder_test", "job.join_test", "job.safety_test",
           "windows.promises"]

# Tests of what Windows lacks, or wine cannot pass on. promises.py has the counterparts of most.
LEFT_OUT = {
    "FIFOs, links and devices": [
        "test_a_fifo_counts_as_live",
        "test_a_fifo_is_not_offered_truncate",
        "test_a_link_to_a_standard_stream_is_written_through",
        "test_links_and_special_files_are_skipped_and_counted",
        "test_outputs_that_cannot_be_written",
    ],
    "permissions, limits, closed descriptors and names that are not Unicode": [
        "test_a_name_stays_text",
        "test_a_private_capture_stays_private",
        "test_a_thousand_files_need_few_descriptors_and_little_memory",
        "test_no_file_takes_the_place_of_a_closed_stream",
    ],
    "signals": [
        "test_a_second_signal_leaves_nothing",
        "test_check_gives_its_verdict_although_the_writer_stays",
        "test_ctrl_c_keeps_what_the_writer_still_sends",
    ],
    "a stream that Linux has redirected, which wine shows as no file": [
        "test_an_input_is_never_an_output",
    ],
    "thousands of files in a folder, which wine searches for each new name": [
        "OneOutputEachTest.test_limits",
    ],
    "suggested commands that are run in bash, or are for Unix tools": [
        "test_a_member_that_cannot_be_read_is_named_with_a_command_that_unpacks_it",
        "test_check_suggests_a_join_that_works",
        "test_check_suggests_carving_a_split_archive",
        "test_only_a_file_with_a_fault_gets_more_than_a_line",
        "test_the_suggested_command_keeps_the_members_apart",
        "test_truncate_is_offered_only_where_it_is_safe",
    ],
}


def each_test(suite):
    for member in suite:
        yield from each_test(member) if isinstance(member, unittest.TestSuite) else [member]


def main():
    loader = unittest.TestLoader()
    tests = [test for name in MODULES for test in each_test(loader.loadTestsFromModule(importlib.import_module(name)))]
    left_out = tuple(f".{name}" for names in LEFT_OUT.values() for name in names)
    stale = [name for name in left_out if not any(test.id().endswith(name) for test in tests)]
    if stale:
        sys.exit(f"LEFT_OUT names tests that are gone: {stale}")
    chosen = [test for test in tests if not test.id().endswith(left_out)]
    chosen = [test for test in chosen if all(word in test.id() for word in sys.argv[1:])]
    print(f"{len(left_out)} tests are left out", file=sys.stderr)
    return not unittest.TextTestRunner().run(unittest.TestSuite(chosen)).wasSuccessful()


if __name__ == "__main__":
    sys.exit(main())
