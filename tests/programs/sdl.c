/*
 * An SDL 1.2 program: sdl PICTURE.bmp DEPTH
 * Shows the picture, double-buffered, and prints each key until Escape.
 */
#include <SDL/SDL.h>
#include <stdio.h>

static int fail(void)
{
	fprintf(stderr, "sdl: %s\n", SDL_GetError());
	return 1;
}

int main(int argc, char **argv)
{
	if (argc != 3 || SDL_Init(SDL_INIT_VIDEO) != 0)
		return fail();
	SDL_Surface *picture = SDL_LoadBMP(argv[1]);
	if (!picture)
		return fail();
	SDL_Surface *screen = SDL_SetVideoMode(picture->w, picture->h, atoi(argv[2]),
					       SDL_HWSURFACE | SDL_DOUBLEBUF | SDL_FULLSCREEN);
	if (!screen)
		return fail();
	SDL_ShowCursor(SDL_DISABLE);
	SDL_EnableUNICODE(1);
	if (SDL_BlitSurface(picture, NULL, screen, NULL) != 0 || SDL_Flip(screen) != 0)
		return fail();
	printf("%s\n", screen->flags & SDL_DOUBLEBUF ? "two screens" : "one screen");

	SDL_Event event;
	while (SDL_WaitEvent(&event) && event.type != SDL_QUIT) {
		if (event.type != SDL_KEYDOWN)
			continue;
		if (event.key.keysym.sym == SDLK_ESCAPE)
			break;
		printf("%s=%d;", SDL_GetKeyName(event.key.keysym.sym), event.key.keysym.unicode);
	}
	SDL_Quit();
	return 0;
}
