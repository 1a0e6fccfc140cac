"""A game that polls the keys ten times a second. Each arrow moves its square to that edge."""

import pygame

pygame.display.init()
screen = pygame.display.set_mode((128, 64))
x, y, clock = 60, 28, pygame.time.Clock()
while not pygame.event.get(pygame.QUIT):
    for event in pygame.event.get(pygame.TEXTINPUT):
        print(event.text, end="", flush=True)
    down = pygame.key.get_pressed()
    x = 0 if down[pygame.K_LEFT] else 120 if down[pygame.K_RIGHT] else x
    y = 0 if down[pygame.K_UP] else 56 if down[pygame.K_DOWN] else y
    screen.fill("black")
    screen.fill("white", (x, y, 8, 8))
    pygame.display.flip()
    clock.tick(10)
