"""What every other folder uses: errors, units, files, clocks, progress and array helpers."""
