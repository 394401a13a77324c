"""What programs written for Nav2 expect, wherever nav2_msgs is installed. It only translates."""
