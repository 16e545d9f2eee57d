CREATE TABLE "socket_io_attachments" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now(),
	"payload" "bytea"
);
--> statement-breakpoint
CREATE TABLE "boards" (
	"name" text PRIMARY KEY NOT NULL
);
--> statement-breakpoint
CREATE TABLE "cards" (
	"board" text NOT NULL,
	"id" uuid NOT NULL,
	"title" text NOT NULL,
	"lane" text NOT NULL,
	"position" double precision NOT NULL,
	"due_at" timestamp with time zone,
	CONSTRAINT "cards_board_id_pk" PRIMARY KEY("board","id")
);
--> statement-breakpoint
CREATE TABLE "members" (
	"board" text NOT NULL,
	"name" text NOT NULL,
	"role" text NOT NULL,
	CONSTRAINT "members_board_name_pk" PRIMARY KEY("board","name")
);
--> statement-breakpoint
CREATE TABLE "sessions" (
	"token" text PRIMARY KEY NOT NULL,
	"name" text NOT NULL
);
