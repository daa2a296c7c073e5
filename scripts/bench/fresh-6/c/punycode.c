/* Encodes domain labels in Greek, Cyrillic, kana and accented Latin as Punycode (RFC 3492). */
#include <limits.h>
#include <stdio.h>
enum { LABELS = 130000 };
static const int scripts[] = {0xe0, 0x3b1, 0x430, 0x3041};
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static int make_label(int *label) {
    int script = scripts[draw(4)], n = draw(14) + 4;
    for (int i = 0; i < n; i++) label[i] = draw(3) == 0 ? 'a' + draw(26) : script + draw(23);
    return n;
}

static int adapt(int delta, int points, int first) {
    int k = 0;
    delta /= first ? 700 : 2;
    for (delta += delta / points; delta > 455; k += 36) delta /= 35;
    return k + 36 * delta / (delta + 38);
}

static char digit(int d) { return d < 26 ? 'a' + d : d + 22; }

static char *put_number(char *out, int q, int bias) {
    for (int k = 36;; k += 36) {
        int t = k - bias < 1 ? 1 : k - bias > 26 ? 26 : k - bias;
        if (q < t) break;
        *out++ = digit(t + (q - t) % (36 - t));
        q = (q - t) / (36 - t);
    }
    *out++ = digit(q);
    return out;
}

static void encode(const int *label, int length, char *out) {
    int basic = 0, n = 128, delta = 0, bias = 72;
    for (int i = 0; i < length; i++)
        if (label[i] < 128) *out++ = label[i], basic++;
    if (basic) *out++ = '-';
    for (int done = basic; done < length; delta++) {
        int m = INT_MAX;
        for (int i = 0; i < length; i++)
            if (label[i] >= n && label[i] < m) m = label[i];
        delta += (m - n) * (done + 1);
        for (int i = 0; i < length; i++) {
            if (label[i] < m) delta++;
            else if (label[i] == m) {
                out = put_number(out, delta, bias);
                bias = adapt(delta, done + 1, done == basic);
                delta = 0;
                done++;
            }
        }
        n = m + 1;
    }
    *out = 0;
}

static void put_utf8(int c) {
    if (c < 0x80) putchar(c);
    else if (c < 0x800) printf("%c%c", 0xc0 | c >> 6, 0x80 | (c & 63));
    else printf("%c%c%c", 0xe0 | c >> 12, 0x80 | (c >> 6 & 63), 0x80 | (c & 63));
}

int main(void) {
    int label[20], n = 0, total = 0;
    char coded[256];
    unsigned sum = 0;
    for (int i = 0; i < LABELS; i++) {
        n = make_label(label);
        encode(label, n, coded);
        for (char *p = coded; *p; p++, total++) sum = sum * 31 + *p;
    }
    for (int i = 0; i < n; i++) put_utf8(label[i]);
    printf(" %s\n%d characters, checksum %08x\n", coded, total, sum);
}
