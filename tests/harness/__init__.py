"""What the tests share: the kinds of test that pytest does not know, ports, and sanitizers."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
