use minimax::prelude::*;

struct Plant(u32);

impl Plant {
    fn run(&mut self, x: f64) -> f64 {
        self.0 += 1;
        x * x
    }
}

fn main() {
    let plant = Plant(0);
    let _ = minimax! {
        var x;
        minimize opaque(plant.run(x))
    };
}
