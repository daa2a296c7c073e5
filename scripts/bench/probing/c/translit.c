/* Twin of translit.ale: counts the scripts of a UTF-8 file and romanises its Russian. */
#include <stdio.h>

int words = 170000;
static unsigned seed = 13;
static const struct { int base, span; } script[] = {{0x3b1, 25}, {0x430, 32}, {0x4e00, 3000}, {'a', 26}};
static const char latin[32][3] = {"a", "b", "v", "g", "d", "e", "zh", "z", "i", "j", "k", "l", "m", "n", "o", "p",
    "r", "s", "t", "u", "f", "kh", "ts", "ch", "sh", "sc", "q", "y", "x", "eh", "yu", "ya"};

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static void put(int c, FILE *f)
{
    if (c < 0x80) { putc(c, f); return; }
    if (c < 0x800) putc(0xc0 | c >> 6, f);
    else putc(0xe0 | c >> 12, f), putc(0x80 | (c >> 6 & 63), f);
    putc(0x80 | (c & 63), f);
}

static int get(FILE *f)
{
    int c = getc(f);
    if (c < 0x80) return c;
    int more = c < 0xe0 ? 1 : c < 0xf0 ? 2 : 3;
    for (c &= 63 >> more; more; more--) c = c << 6 | (getc(f) & 63);
    return c;
}

int main(void)
{
    int greek = 0, russian = 0, han = 0, other = 0, check = 0, c;
    FILE *in, *out = fopen("translit-a.tmp", "w");
    if (!out) return 1;
    for (int i = 0; i < words; i++) {
        int s = random_below(4);
        for (int n = random_below(8) + 2; n; n--) put(script[s].base + random_below(script[s].span), out);
        putc(random_below(10) ? ' ' : '\n', out);
    }
    fclose(out);
    if (!(in = fopen("translit-a.tmp", "r")) || !(out = fopen("translit-b.tmp", "w"))) return 1;
    while ((c = get(in)) != EOF) {
        if (c >= 0x3b1 && c <= 0x3c9) greek++, put(c - 32, out);
        else if (c >= 0x430 && c <= 0x44f) {
            const char *s = latin[c - 0x430];
            russian++, putc(s[0], out);
            if (s[1]) putc(s[1], out);
        } else if (c >= 0x4e00 && c <= 0x9fff) han++, put(c, out);
        else other++, put(c, out);
    }
    fclose(in), fclose(out);
    if (!(in = fopen("translit-b.tmp", "r"))) return 1;
    while ((c = get(in)) != EOF) check = mix(c, check);
    fclose(in), remove("translit-a.tmp"), remove("translit-b.tmp");
    printf("greek %d russian %d han %d other %d checksum %d\n", greek, russian, han, other, check);
    return 0;
}
