while true do try hold 0 on error e none    ... error: 100 million
