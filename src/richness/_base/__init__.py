"""What every layer uses: errors and warnings, their messages, memory limits and progress bars."""
