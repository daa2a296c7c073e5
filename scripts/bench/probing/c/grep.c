/* Twin of grep.ale: regular expressions by backtracking. */
#include <stdio.h>

int lines = 15000;
static unsigned seed = 59;
static int steps;
const char *pattern[] = {"a.*b.*c1", "^[a-c]+ [0-9]", "[a-d]+@[a-d]+", "ab?c?d", "[0-9][0-9]*[a-b]+ ", "d.*@.*@.*22"};

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static int match(const char *p, const char *s);

static int accepts(const char *p, char c)
{
    return c && (*p == '.' || (*p == '[' ? c >= p[1] && c <= p[3] : c == *p));
}

static int repeat(const char *p, const char *rest, const char *s)
{
    return (accepts(p, *s) && repeat(p, rest, s + 1)) || match(rest, s);
}

static int match(const char *p, const char *s)
{
    if (!*p) return 1;
    steps++;
    const char *after = p + (*p == '[' ? 5 : 1);
    switch (*after) {
    case '*': return repeat(p, after + 1, s);
    case '+': return accepts(p, *s) && repeat(p, after + 1, s + 1);
    case '?': return (accepts(p, *s) && match(after + 1, s + 1)) || match(after + 1, s);
    default: return accepts(p, *s) && match(after, s + 1);
    }
}

static int search(const char *p, const char *s)
{
    if (*p == '^') return match(p + 1, s) ? 0 : -1;
    for (int j = 0;; j++) {
        if (match(p, s + j)) return j;
        if (!s[j]) return -1;
    }
}

int main(void)
{
    int hits = 0, check = 0;
    char line[64];
    for (int k = 0; k < lines; k++) {
        int n = random_below(40) + 10;
        for (int i = 0; i < n; i++) line[i] = "abcdab12 @"[random_below(10)];
        line[n] = '\0';
        for (int p = 5, j; p >= 0; p--)
            if ((j = search(pattern[p], line)) >= 0) hits++, check = mix(j, check);
    }
    printf("hits %d steps %d checksum %d\n", hits, steps, check);
    return 0;
}
