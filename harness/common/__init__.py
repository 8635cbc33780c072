"""What every part of the harness needs: errors, text, units, files and digests of code."""
