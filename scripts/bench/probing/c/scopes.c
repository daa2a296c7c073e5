/* Twin of scopes.ale: nested scopes and a hash table of global names. The hash function differs, which the output does not show. */
#include <stdio.h>
#include <string.h>

struct name { char text[12]; int length; };
int blocks = 7000;
static unsigned seed = 31;
static struct name scope[128];
static struct global { struct name name; int uses; struct global *link; } global[1024], *bucket[1024];
static int top, globals, locals, check;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static void new_name(struct name *s)
{
    int n = random_below(8) + 1;
    memset(s->text, 'a' + random_below(3), n);
    s->text[n++] = '0' + random_below(6);
    s->text[n++] = '0' + random_below(6);
    s->text[s->length = n] = '\0';
}

static void use(void)
{
    struct name token;
    new_name(&token);
    for (int i = top - 1; i >= 0; i--) {
        if (scope[i].length / 4 == token.length / 4 && !strcmp(scope[i].text, token.text)) {
            locals++, check = mix(top - 1 - i, check);
            return;
        }
    }
    unsigned h = 2166136261u;
    for (char *s = token.text; *s; s++) h = (h ^ *s) * 16777619;
    struct global **head = &bucket[h & 1023], *p = *head;
    while (p && strcmp(p->name.text, token.text)) p = p->link;
    if (p) p->uses++;
    else global[globals] = (struct global){token, 1, *head}, *head = &global[globals++];
}

static void block(int level)
{
    int mark = top;
    for (int n = 0; n < 12; n++) new_name(&scope[top++]);
    for (int n = 0; n < 4; n++) use();
    if (level < 5) block(level + 1);
    top = mark;
}

int main(void)
{
    for (int n = 0; n < blocks; n++) block(0);
    for (int i = 0; i < globals; i++) check = mix(global[i].uses, check);
    printf("locals %d globals %d checksum %d\n", locals, globals, check);
    return 0;
}
