use devs_tests::*;

struct Token;

coupled! {
    struct Shop {
        a: Queue<Token>,
        b: Queue<Token>,
        c: Queue<Token>,
    }
    inputs { token: Token }
    couplings {
        self.token -> a.item, b.item, c.item;
    }
}

fn main() {}
