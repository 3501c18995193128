"""Results for people to read: the wording that the terminal shares, the HTML report, and the exports."""
