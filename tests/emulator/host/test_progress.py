import sys

from emulator.host import progress


def test_a_log_gets_a_line_now_and_then(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with progress.progress_bar("Points") as show:
        show(1200, 0)
    assert capsys.readouterr() == ("", "Points: 1,200\n")


def test_results_stay_on_standard_output_while_a_terminal_shows_the_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress_bar("Sheets") as show:
        show(3, 350)
        print("a result")
    out, err = capsys.readouterr()
    assert out == "a result\n"
    assert "Sheets: 3 of 350" in err
