"""Gathers the sanitizers' reports from every process that the tests start."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

# No exit status of the program itself, so that a report cannot pass for an expected error.
STATUS = 99

OPTIONS = {
    "ASAN_OPTIONS": "allocator_may_return_null=1",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    # ZeroMQ and RocksDB are not instrumented, and pass memory between threads by atomic operations
    # that the sanitizer cannot see. So it checks our own loads and stores, but not libc's copying.
    "TSAN_OPTIONS": "allocator_may_return_null=1:ignore_noninstrumented_modules=1",
}


def start() -> "TemporaryDirectory[str]":
    folder = TemporaryDirectory(prefix="flexm-tests-")
    os.environ["FLEXM_TEST_REPORTS"] = folder.name
    for name, options in OPTIONS.items():
        os.environ[name] = f"{options}:exitcode={STATUS}:log_path={folder.name}/report"
    return folder


def take_reports() -> str:
    reports = []
    for path in sorted(Path(os.environ["FLEXM_TEST_REPORTS"]).glob("report.*")):
        report = path.read_text(errors="replace")
        path.unlink()
        # Notices, such as that of an allocation refused, have no summary.
        if "SUMMARY:" in report or "runtime error:" in report or "ERROR:" in report:
            reports.append(report)
    return "\n".join(reports)
