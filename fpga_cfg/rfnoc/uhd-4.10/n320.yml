# The N320's image for the builder of UHD 4.10. It adds what that needs and 4.3's refuses.
schema: rfnoc_imagebuilder_args
inherit: ../n320.yml

# What is left open must be named.
connections:
  - {srcblk: _device_, srcport: _none_, dstblk: _device_, dstport: fp_gpio}
