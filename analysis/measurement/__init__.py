"""The measured heat balance: its inputs, their errors, and its formula."""
