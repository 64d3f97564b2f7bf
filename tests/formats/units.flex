to hours(n) n * 60
