"""The nodes' shared infrastructure: lifecycle, entities, executor and settings.

Every call of a private part of rclpy is here, in ``_rclpy`` and ``_executor``.
"""
