import { mountMoving } from "./common/moving.js";

mountMoving();
