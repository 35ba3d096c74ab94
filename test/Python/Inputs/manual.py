"""manual.py PAGE: its Python sessions print what it says."""

import doctest
import sys
from pathlib import Path

text = Path(sys.argv[1]).read_text().replace("\n```", "\n\n```")
runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
failed, tried = runner.run(doctest.DocTestParser().get_doctest(text, {}, "page", sys.argv[1], 0))
sys.exit(failed or tried < 20)
