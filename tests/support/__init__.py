"""What the script tests share, and the tools borrow: captures, traffic and a way to run the command."""
