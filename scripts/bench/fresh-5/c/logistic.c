/* Fits a logistic regression to noisy samples by stochastic gradient descent, and prints its loss. */
#include <math.h>
#include <stdio.h>

enum { SAMPLES = 4000, FEATURES = 16, EPOCHS = 750 };
static double data[SAMPLES][FEATURES], weight[FEATURES];
static int label[SAMPLES];
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void make_sample(int s) {
    int score = draw(8001) - 4000;
    for (int j = 0; j < FEATURES; j++) {
        int x = draw(2001) - 1000;
        data[s][j] = x / 1000.0;
        score += (j - 7) * x;
    }
    label[s] = score > 0;
}

static double predict(const double *x) {
    double z = 0;
    for (int j = 0; j < FEATURES; j++) z += weight[j] * x[j];
    return 1 / (1 + exp(-z));
}

static void learn(int s, double rate) {
    double step = rate * (label[s] - predict(data[s]));
    for (int j = 0; j < FEATURES; j++) weight[j] += step * data[s][j];
}

int main(void) {
    for (int s = 0; s < SAMPLES; s++) make_sample(s);
    for (int n = 0; n < EPOCHS; n++) {
        double rate = 1.0 / (n + 20);
        for (int s = 0; s < SAMPLES; s++) learn(s, rate);
    }
    int right = 0;
    double loss = 0;
    for (int s = 0; s < SAMPLES; s++) {
        double p = predict(data[s]);
        if (!label[s]) p = 1 - p;
        if (p > 0.5) right++;
        loss -= log(p);
    }
    printf("%d right, loss %.5f, last weight %.5f\n", right, loss, weight[FEATURES - 1]);
}
