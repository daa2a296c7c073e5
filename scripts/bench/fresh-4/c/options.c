/* Prices American put options on a binomial tree, and prints the book's total and its dearest option. */
#include <math.h>
#include <stdio.h>

enum { CONTRACTS = 750, STEPS = 500 };
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static double draw_real(int low, int range, int scale) { return (double)(draw(range) + low) / scale; }

static double american_put(double strike, double volatility, double rate, double years) {
    struct { double value, price; } node[STEPS + 1];
    double dt = years / STEPS;
    double up = exp(volatility * sqrt(dt)), down = 1 / up, growth = exp(rate * dt);
    double chance = (growth - down) / (up - down);
    double rise = chance / growth, fall = (1 - chance) / growth;
    for (int i = 0; i <= STEPS; i++) {
        node[i].price = 100 * pow(up, 2 * i - STEPS);
        double payoff = strike - node[i].price;
        node[i].value = payoff < 0 ? 0 : payoff;
    }
    for (int n = STEPS; n > 0; n--)
        for (int i = 0; i < n; i++) {
            double hold = rise * node[i + 1].value + fall * node[i].value;
            node[i].price *= up;
            double exercise = strike - node[i].price;
            node[i].value = hold < exercise ? exercise : hold;
        }
    return node[0].value;
}

int main(void) {
    double total = 0, most = 0;
    for (int n = 0; n < CONTRACTS; n++) {
        double strike = draw_real(80, 40, 1);
        double volatility = draw_real(10, 40, 100);
        double rate = draw_real(1, 8, 100);
        double years = draw_real(1, 24, 12);
        double value = american_put(strike, volatility, rate, years);
        total += value;
        if (most < value) most = value;
    }
    printf("total %.6f, dearest %.6f\n", total, most);
}
