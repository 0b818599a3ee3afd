"""What every layer needs: checks, errors, threads, costs and digits. No mathematics."""
