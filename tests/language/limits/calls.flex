to down(n) if n = 0 then 0 else 1 + down(n - 1)
Show <- down(199_999)                               ... expect: 199999
Show <- try down(200_001) on error e "too deep"     ... expect: too deep
Show <- down(199_999)                               ... expect: 199999
to nest() (@nest())()                               ... error: 200,000
nest()
