"""The command line: ``estim-book``, which ``build.py`` also hands over to."""

import argparse
import gc
import io
import signal
import sys
from pathlib import Path


def main() -> int:
    options = _parser().parse_intermixed_args()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A pipe on Windows may have no Chinese.
            stream.reconfigure(errors="backslashreplace")
    # A build holds the whole book as small objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    try:
        from estim_site import paths, pipeline
        from estim_site.problems import BuildError
        from estim_site.progress import console, errors
        from estim_site.serve import serve
    except ModuleNotFoundError as error:
        print(f'{error}. Building the book needs its extra: pip install ".[book]"', file=sys.stderr)
        return 1
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    content, out = (options.content or paths.CONTENT).resolve(), options.out.resolve()
    try:
        if options.command == "check":
            pipeline.check(content, options.draft, options.cached)
            console.print("The text is in order.")
        elif options.command == "serve":
            serve(content, out, options.port, options.draft, options.cached)
        else:
            pipeline.build(content, out, options.draft, options.cached)
    except (BuildError, OSError) as error:
        errors.print(str(error), style="red")
        return 1
    except KeyboardInterrupt:
        return 0 if options.command == "serve" else 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="estim-book", description="Build the estim book.")
    parser.add_argument(
        "command",
        nargs="?",
        choices=["build", "serve", "check"],
        default="build",
        help="build the site (the default), serve it and rebuild on edits, or check the text alone",
    )
    parser.add_argument("--content", type=Path, metavar="DIR", help="a folder with a book.toml")
    parser.add_argument("--out", type=Path, default="_site", metavar="DIR", help="default: _site")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")
    parser.add_argument(
        "--draft",
        action="append",
        default=[],
        metavar="SLUG",
        help="only this page, even if its translation or the pages it refers to are unfinished",
    )
    parser.add_argument(
        "--no-cache",
        action="store_false",
        dest="cached",
        help="reuse nothing that an earlier build made; only the pinned downloads are kept",
    )
    return parser


if __name__ == "__main__":
    sys.exit(main())
