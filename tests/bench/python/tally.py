class Tally:
    def __init__(self) -> None:
        self.count = 0
        self.sum = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        self.sum += value

    def mean(self) -> float:
        return self.sum / self.count
