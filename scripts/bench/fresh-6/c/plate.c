/* Finds the steady temperatures of a plate with scattered heaters, by successive over-relaxation. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
enum { SIDE = 160, INNER = SIDE - 2, HEATERS = 60, SWEEPS = 500 };
static const double omega = 1.5;
static struct { double t; bool fixed; } plate[SIDE][SIDE];
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static double sweep(void) {
    double worst = 0;
    for (int y = 1; y <= INNER; y++)
        for (int x = 1; x <= INNER; x++) {
            if (plate[y][x].fixed) continue;
            double around = plate[y - 1][x].t + plate[y + 1][x].t + plate[y][x - 1].t + plate[y][x + 1].t;
            double change = (around * 0.25 - plate[y][x].t) * omega;
            plate[y][x].t += change;
            if (fabs(change) > worst) worst = fabs(change);
        }
    return worst;
}

int main(void) {
    for (int n = 0; n < HEATERS; n++) {
        int y = draw(INNER) + 1, x = draw(INNER) + 1;
        plate[y][x].t = draw(900);
        plate[y][x].fixed = true;
    }
    for (int n = 1; n <= SWEEPS; n++) {
        double worst = sweep();
        if (n % 100 == 0) printf("sweep %d: largest change %.8f\n", n, worst);
    }
    double total = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) total += plate[y][x].t;
    printf("total heat %.4f\n", total);
}
