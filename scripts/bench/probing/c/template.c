/* Twin of template.ale: expands nested templates, on wide strings. */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

int batches = 1000;
static unsigned seed = 23;
static const wchar_t *form[] = {L"Dear {name}, your {item} left {city} today. {closing}",
    L"{name} of {city} has ordered a {item} and a {item}.", L"Reminder for {name}: {closing}"};
static const struct field { const wchar_t *key, *value[3]; } field[] = {
    {L"name", {L"Ada", L"Grace Hopper", L"Søren"}}, {L"item", {L"lamp", L"walnut desk", L"box from {city}"}},
    {L"city", {L"Amsterdam", L"Zürich", L"Rome"}}, {L"closing", {L"Yours, {name}", L"Greetings from {city}", L"Bye"}}};

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static wchar_t *expand(const wchar_t *s, wchar_t *out)
{
    if (!wcschr(s, '{')) return wcpcpy(out, s);
    for (; *s; s++) {
        if (*s != '{') { *out++ = *s; continue; }
        wchar_t name[32], *end = name;
        while (*++s != '}') *end++ = *s;
        *end = 0;
        const struct field *f = field;
        while (wcscmp(f->key, name)) f++;
        out = expand(f->value[random_below(3)], out);
    }
    *out = 0;
    return out;
}

int main(void)
{
    static wchar_t letter[200][128];
    wchar_t **kept = malloc(batches * 200 * sizeof *kept);
    int count = 0, total = 0, check = 0;
    for (int b = 0; b < batches; b++) {
        for (int k = 0, longest = 0; k < 200; k++) {
            int n = expand(form[random_below(3)], letter[k]) - letter[k];
            total += n;
            if (n > longest) longest = n, kept[count++] = wcsdup(letter[k]);
        }
    }
    while (count--)
        for (wchar_t *s = kept[count]; *s; s++) check = mix(*s, check);
    printf("characters %d checksum %d\n", total, check);
    return 0;
}
