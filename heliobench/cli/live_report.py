"""Writes the report of a run that is being recorded. The live page starts it as a process of its own.

Its arguments are the run, the report's folder and the language. A refusal is printed as JSON, with status 2, so that
the page can word it.
"""

import json
import sys

import heliobench
from daq.common.messages import error_message
from daq.common.stored_sentences import sentence_to_json
from heliobench.api.replaying import report_of_a_run

if __name__ == "__main__":
    try:
        report_of_a_run(sys.argv[1], out=sys.argv[2], lang=sys.argv[3])
    except heliobench.InputError as error:
        cause = error_message("no_report_yet", "There is no report yet.", error.message.cause)
        print(json.dumps(sentence_to_json(error.message.reworded(cause))))
        sys.exit(2)
