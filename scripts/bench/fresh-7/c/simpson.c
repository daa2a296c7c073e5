/* Integrates damped oscillations exp(-x) * cos(w * x) / sqrt(1 + x) by adaptive Simpson quadrature. */
#include <math.h>
#include <stdio.h>
enum { INTEGRALS = 750 };
static double w;
static int calls;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static double f(double x) {
    calls++;
    return exp(-x) * cos(w * x) / sqrt(1 + x);
}

static double panel(double d, double a, double m, double b) { return (a + 4 * m + b) * d / 6; }

static double refine(double x, double d, double a, double m, double b, double area) {
    d /= 2;
    double centre = x + d, u = f(x + d / 2), v = f(centre + d / 2);
    double left = panel(d, a, u, m), right = panel(d, m, v, b);
    if (fabs(left + right - area) < 1e-12) return left + right;
    return refine(x, d, a, u, m, left) + refine(centre, d, m, v, b, right);
}

static double integrate(double end) {
    double a = f(0), m = f(end / 2), b = f(end);
    return refine(0, end, a, m, b, panel(end, a, m, b));
}

int main(void) {
    double sum = 0;
    for (int i = 0; i < INTEGRALS; i++) {
        w = draw(3000) / 100.0;
        sum += integrate(draw(8) + 3);
    }
    printf("%d evaluations, sum %.9f\n", calls, sum);
}
