/* Twin of spectrum.ale: the loudness of fading tones, by a recursive FFT. */
#include <math.h>
#include <stdio.h>

enum { SIZE = 1024 };
int frames = 250;
static unsigned seed = 5;
static struct point { double re, im; } wave[SIZE];

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int reversed(int i)
{
    int r = 0;
    for (int n = SIZE; n > 1; n /= 2, i /= 2) r = r * 2 + i % 2;
    return r;
}

static void transform(struct point *p, int n)
{
    if (n == 1) return;
    int half = n / 2;
    struct point *q = p + half;
    transform(p, half), transform(q, half);
    for (int k = 0; k < half; k++, p++, q++) {
        double a = (double)k / half * M_PI, c = cos(a), s = sin(a);
        double x = c * q->re + s * q->im, y = c * q->im - s * q->re;
        q->re = p->re - x, p->re += x;
        q->im = p->im - y, p->im += y;
    }
}

int main(void)
{
    double loud = 0, level = 0;
    for (int n = 0; n < frames; n++) {
        int pitch = random_below(400);
        for (int i = 0; i < SIZE; i++) {
            double tone = sin((double)(i * pitch) / SIZE * M_PI) * exp(i / -500.0);
            wave[reversed(i)] = (struct point){tone + random_below(100) / 1000.0, 0};
        }
        transform(wave, SIZE);
        for (struct point *p = wave; p < wave + SIZE; p++) {
            double power = p->re * p->re + p->im * p->im + 1;
            loud += pow(power, 0.3), level += log(power);
        }
    }
    printf("%.3f %.3f\n", loud, level);
    return 0;
}
