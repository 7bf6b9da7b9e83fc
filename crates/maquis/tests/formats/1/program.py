from maquis import Atomic


class Ticker(Atomic):
    def advance(self):
        return 1

    def emit(self):
        self.send("tick", self.count)

    def internal(self):
        self.count += 2


Ticker().run()
